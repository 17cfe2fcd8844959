import { Box, Flex, Typography } from '@strapi/design-system';
import type { ReactElement, ReactNode } from 'react';
import { styled } from 'styled-components';

export function Stack({ gap = 6, children }: { gap?: number; children: ReactNode }): ReactElement {
  return (
    <Flex direction="column" alignItems="stretch" gap={gap}>
      {children}
    </Flex>
  );
}

export function Muted({ children }: { children: ReactNode }): ReactElement {
  return (
    <Typography variant="pi" textColor="neutral600">
      {children}
    </Typography>
  );
}

interface CardProps {
  title?: string;
  hint?: string;
  /** Stands beside the title. */
  aside?: ReactNode;
  children: ReactNode;
}

export function Card({ title, hint, aside, children }: CardProps): ReactElement {
  return (
    <Box
      tag="section"
      aria-label={title}
      background="neutral0"
      hasRadius
      shadow="tableShadow"
      padding={{ initial: 4, medium: 6 }}
    >
      <Stack gap={4}>
        {title && (
          <Flex justifyContent="space-between" alignItems="flex-start" gap={3} wrap="wrap">
            <Stack gap={1}>
              <Wrapping variant="delta" tag="h2">
                {title}
              </Wrapping>
              {hint && <Muted>{hint}</Muted>}
            </Stack>
            {aside}
          </Flex>
        )}
        {children}
      </Stack>
    </Box>
  );
}

/** For text of any length, with or without spaces. */
export const Wrapping = styled(Typography)`
  overflow-wrap: anywhere;
  white-space: pre-wrap;
` as typeof Typography;

export const Code = styled.pre`
  max-width: 100%;
  padding: ${({ theme }) => theme.spaces[3]};
  border-radius: ${({ theme }) => theme.borderRadius};
  background: ${({ theme }) => theme.colors.neutral100};
  color: ${({ theme }) => theme.colors.neutral800};
  font:
    1.2rem / 1.5 ui-monospace,
    monospace;
  overflow-wrap: anywhere;
  white-space: pre-wrap;
`;

const FigureList = styled.dl`
  display: grid;
  grid-template-columns: repeat(auto-fit, minmax(12rem, 1fr));
  gap: ${({ theme }) => theme.spaces[4]};
`;

export function Figures({
  items,
}: {
  items: { label: string; value: string; isBad?: boolean }[];
}): ReactElement {
  return (
    <FigureList>
      {items.map(({ label, value, isBad }) => (
        <div key={label}>
          <Typography tag="dt" variant="pi" textColor="neutral600">
            {label}
          </Typography>
          <Typography tag="dd" variant="beta" textColor={isBad ? 'danger600' : 'neutral800'}>
            {value}
          </Typography>
        </div>
      ))}
    </FigureList>
  );
}
