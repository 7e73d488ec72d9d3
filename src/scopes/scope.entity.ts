import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('scopes')
export class Scope {
  @PrimaryColumn('text') name!: string;
  /** What the consent page says. */
  @Column('text') description!: string;
  @Column('text', { array: true }) claims!: string[];
  @Column('text', { array: true }) implies!: string[];
  /** Beside this scope, those open only the part that it stands for. */
  @Column('text', { array: true, default: '{}' }) narrows!: string[];
  /** That part, in words for the consent page. */
  @Column('text', { nullable: true }) narrowsTo!: string | null;
  @Column('boolean') builtIn!: boolean;
}

/** One row, counted up by every change to a scope. */
@Entity('scope_revision')
export class ScopeRevision {
  @PrimaryColumn('integer') revision!: number;
}
