import { FolderStore } from './folder.ts';
import { isS3, type Store } from './store.ts';

export async function openStore(location: string): Promise<Store> {
  if (!isS3(location)) return new FolderStore(location);
  // The AWS SDK takes 200 ms to load, which a folder store need not pay.
  const { S3Store } = await import('./s3.ts');
  return new S3Store(location);
}
