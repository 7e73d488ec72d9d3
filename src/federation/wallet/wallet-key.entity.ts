import { Column, Entity, PrimaryColumn } from 'typeorm';
import { Seal } from '../../platform/sealing/sealer.js';

export const WALLET_KEY = new Seal<string>('wallet key');

/** One row. Wallets derive each user's DID from this key's, so it is never replaced. */
@Entity('wallet_key')
export class WalletKey {
  @PrimaryColumn('integer') id!: number;
  @Column('text') sealedSecret!: string;
}
