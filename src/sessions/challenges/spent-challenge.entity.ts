import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

@Entity('spent_challenges')
export class SpentChallenge {
  @PrimaryColumn('bytea') hash!: Buffer;
  @Column('timestamptz') @Index() expiresAt!: Date;
}
