import { Column, Entity, PrimaryColumn } from 'typeorm';

/** A subject of preferences. Its id is also the name of its scope. */
@Entity('preference_domains')
export class Domain {
  @PrimaryColumn('text') id!: string;
  @Column('text') name!: string;
  @Column('text', { nullable: true }) description!: string | null;
  /** A JSON Schema for one user's keys and values together. Without one, any key is accepted. */
  @Column('jsonb', { nullable: true }) schema!: object | null;
  @Column('integer') schemaVersion!: number;
  @Column('boolean') builtIn!: boolean;
}
