import type { Config } from 'headrace';

// Every setting is optional. With none, each command starts a local Temporal server, and stores all in .headrace/.
export default {
  // server: { address: 'temporal.example.com:7233', namespace: 'forecasts' },
  // store: 's3://my-bucket/headrace',
  // forecasts: [{ name: 'shop', pipeline: 'sales', time: '04:00' }],
} satisfies Config;
