import { Column, Entity, PrimaryColumn } from 'typeorm';

/** One row. `BrandingSettings` says what each column holds. */
@Entity('branding')
export class Branding {
  @PrimaryColumn('integer') id!: number;
  @Column('text', { nullable: true }) name!: string | null;
  @Column('text', { nullable: true }) logo!: string | null;
  @Column('text', { nullable: true }) accent!: string | null;
  @Column('text', { nullable: true }) darkAccent!: string | null;
  @Column('text', { nullable: true }) termsUrl!: string | null;
  @Column('text', { nullable: true }) termsVersion!: string | null;
  @Column('text', { nullable: true }) privacyUrl!: string | null;
  @Column('text', { nullable: true }) imprintUrl!: string | null;
  @Column('text', { nullable: true }) css!: string | null;
}
