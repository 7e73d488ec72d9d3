import { Column, Entity, PrimaryColumn } from 'typeorm';

/** One row, by which the replicas agree on who runs tonight's maintenance. */
@Entity('maintenance_runs')
export class MaintenanceRun {
  @PrimaryColumn('integer') id!: number;
  @Column('timestamptz') startedAt!: Date;
}
