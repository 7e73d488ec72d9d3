import { Column, Entity, ForeignKey, Index, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import { User } from '../user.entity.js';

@Entity('regions')
export class Region {
  @PrimaryGeneratedColumn('identity', { type: 'integer' }) id!: number;
  /** Not unique: places share names. */
  @Column('text') name!: string;
}

@Entity('region_members')
export class RegionMember {
  @PrimaryColumn('text') @ForeignKey(() => User, { onDelete: 'CASCADE' }) userId!: string;
  @PrimaryColumn('integer')
  @Index()
  @ForeignKey(() => Region, { onDelete: 'CASCADE' })
  regionId!: number;
  @Column('boolean') ambassador!: boolean;
}
