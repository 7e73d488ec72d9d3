import { Column, Entity, PrimaryColumn } from 'typeorm';

/** What files can be used for. `NewUsage` describes the fields. */
@Entity('upload_usages')
export class UploadUsage {
  @PrimaryColumn('text') name!: string;
  @Column('text', { nullable: true }) description!: string | null;
  @Column('boolean') imagesOnly!: boolean;
  @Column('boolean') many!: boolean;
  @Column('boolean') public!: boolean;
  @Column('boolean') builtIn!: boolean;
}
