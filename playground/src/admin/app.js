export default {
  // Both would make the browser call other hosts.
  config: { tutorials: false, notifications: { releases: false } },
};
