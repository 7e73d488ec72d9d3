import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Swept } from '../jobs/sweep.repository.js';

/** A request that takes effect only once, however often it is sent. */
@Entity('request_keys')
@Swept()
export class RequestKey {
  /** A digest of the caller and their key. */
  @PrimaryColumn('bytea') id!: Buffer;

  /** Names the attempt that is carrying it out. */
  @Column('uuid') attempt!: string;

  /** A keyed digest of the route and the body. */
  @Column('bytea') fingerprint!: Buffer;

  /** Set in the transaction of the change itself. */
  @Column('boolean') committed!: boolean;

  /** Encrypted with the caller's key, which is not stored, and with the server's. */
  @Column('bytea', { nullable: true }) reply!: Buffer | null;

  /** Until when the attempt may be waited for, and later its reply be repeated. */
  @Column('timestamptz') liveUntil!: Date;

  @Column('timestamptz') @Index() expiresAt!: Date;
}
