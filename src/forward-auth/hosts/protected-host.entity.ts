import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { KycMark } from '../../access/kyc.js';

/** An app behind a proxy, and whom the proxy may let through to it. */
@Entity('protected_hosts')
export class ProtectedHost {
  /** The proxy's configuration names it, so no request can choose other rules. */
  @PrimaryColumn('text') id!: string;
  @Column('text') name!: string;
  /** The only place that a sign-in for this host ever leads to. */
  @Column('text', { unique: true }) origin!: string;

  // No foreign keys: deleting the last required group must not open the host to everyone.
  @Column('integer', { array: true }) requiredRegions!: number[];
  @Column('text', { array: true }) requiredGroups!: string[];
  @Column('text', { array: true }) requiredRoles!: string[];
  @Column('text', { array: true }) requiredKyc!: KycMark[];
  @Column('boolean') requireSecondFactor!: boolean;

  @Column('timestamptz') createdAt!: Date;
}
