import type { S3Settings } from '../../platform/config/settings.js';
import { agentFor } from '../../platform/http/outbound-agent.js';
import { UUID } from '../upload.entity.js';
import { ByteStore, storeAway } from './byte-store.js';

export class S3Store extends ByteStore {
  private connection?: ReturnType<S3Store['connect']>;

  constructor(private readonly settings: S3Settings) {
    super();
  }

  async put(id: string, bytes: Buffer): Promise<void> {
    const { sdk, client } = await this.connected();
    await client
      .send(new sdk.PutObjectCommand({ ...this.objectOf(id), Body: bytes }))
      .catch(storeAway);
  }

  async get(id: string): Promise<Buffer | undefined> {
    const { sdk, client } = await this.connected();
    try {
      const { Body } = await client.send(new sdk.GetObjectCommand(this.objectOf(id)));
      return Buffer.from(await Body!.transformToByteArray());
    } catch (error) {
      return error instanceof sdk.NoSuchKey ? undefined : storeAway(error);
    }
  }

  async remove(id: string): Promise<void> {
    const { sdk, client } = await this.connected();
    await client.send(new sdk.DeleteObjectCommand(this.objectOf(id))).catch(storeAway);
  }

  async *ids(): AsyncIterable<string> {
    const { sdk, client } = await this.connected();
    const { bucket, prefix } = this.settings;
    for await (const { Contents = [] } of sdk.paginateListObjectsV2(
      { client },
      { Bucket: bucket, Prefix: prefix },
    ))
      yield* Contents.map(({ Key = '' }) => Key.slice(prefix.length)).filter((id) => UUID.test(id));
  }

  private objectOf(id: string) {
    return { Bucket: this.settings.bucket, Key: this.settings.prefix + id };
  }

  private connected() {
    return (this.connection ??= this.connect());
  }

  async connect() {
    const sdk = await import('@aws-sdk/client-s3');
    const { bucket, endpoint, region, credentials } = this.settings;
    const place = new URL(endpoint ?? `https://${bucket}.s3.${region}.amazonaws.com`);
    const agent = agentFor(place, { keepAlive: true, maxSockets: 50 });
    const client = new sdk.S3Client({
      endpoint,
      region,
      credentials,
      forcePathStyle: endpoint !== undefined,
      // Many S3-compatible stores know nothing of the newer checksums.
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
      maxAttempts: 2,
      requestHandler: {
        connectionTimeout: 3000,
        socketTimeout: 15_000,
        [place.protocol === 'https:' ? 'httpsAgent' : 'httpAgent']: agent,
      },
    });
    return { sdk, client };
  }
}
