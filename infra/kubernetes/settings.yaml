# Temporal and the bucket are your own. The Secret headrace holds AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY,
# the HEADRACE_TOKEN that serve asks for, and any TEMPORAL_API_KEY and OPENAQ_API_KEY.
apiVersion: v1
kind: ConfigMap
metadata:
  name: headrace
data:
  TEMPORAL_ADDRESS: temporal-frontend.temporal:7233
  TEMPORAL_UI_URL: https://temporal.example.com
  HEADRACE_STORE: s3://my-bucket/headrace
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: headrace-project
data:
  temporal.config.ts: |
    export default { scratchGb: 40, forecasts: [] };
