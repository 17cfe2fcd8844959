export default ({ env }: { env: (name: string, fallback: string) => string }): object => ({
  ripple: { config: { directory: env('RIPPLE_DIRECTORY', '.tmp/ripple') } },
});
