import { Typography } from '@strapi/design-system';
import type { ReactElement, ReactNode } from 'react';
import { styled } from 'styled-components';

const Scroller = styled.div`
  overflow-x: auto;

  table {
    width: 100%;
    border-collapse: collapse;
  }

  th,
  td {
    padding: ${({ theme }) => `${theme.spaces[3]} ${theme.spaces[4]} ${theme.spaces[3]} 0`};
    text-align: start;
    vertical-align: middle;
  }

  th {
    white-space: nowrap;
  }

  tbody tr {
    border-top: 1px solid ${({ theme }) => theme.colors.neutral150};
  }

  /* Too narrow for columns: each cell gets a line, with its heading beside it. */
  @media (max-width: 640px) {
    thead {
      display: none;
    }

    tbody tr {
      display: block;
      padding: ${({ theme }) => theme.spaces[2]} 0;
    }

    td {
      display: grid;
      grid-template-columns: 8rem minmax(0, 1fr);
      align-items: center;
      justify-items: start;
      padding: ${({ theme }) => theme.spaces[1]} 0;
      overflow-wrap: anywhere;
    }

    td::before {
      content: attr(data-heading);
      color: ${({ theme }) => theme.colors.neutral600};
      font-size: ${({ theme }) => theme.fontSizes[1]};
    }
  }
`;

interface GridProps {
  label: string;
  columns: string[];
  rows: { key: string; cells: ReactNode[] }[];
}

/** A table inside a card. The Design System's own brings a card with it. */
export function Grid({ label, columns, rows }: GridProps): ReactElement {
  return (
    <Scroller tabIndex={0} role="group" aria-label={label}>
      <table>
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column} scope="col">
                <Typography variant="sigma" textColor="neutral600">
                  {column}
                </Typography>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(({ key, cells }) => (
            <tr key={key}>
              {cells.map((cell, at) => (
                <td key={columns[at]} data-heading={columns[at]}>
                  {typeof cell === 'object' ? cell : <Typography>{cell}</Typography>}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </Scroller>
  );
}
