import { Entity, PrimaryColumn } from 'typeorm';

/** One row. It is not derived from the encryption key, since subjects must outlast that. */
@Entity('pairwise_salt')
export class PairwiseSalt {
  @PrimaryColumn('text') salt!: string;
}
