// The build bundles this, since its package brings a second copy of Temporal's protocol with it.
export { loadClientConnectConfig } from '@temporalio/envconfig';
