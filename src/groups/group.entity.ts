import { Column, Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { Role } from '../users/roles/role.entity.js';
import { Sourced } from '../users/sources.js';
import { User } from '../users/user.entity.js';

@Entity('groups')
@Index('groups_lineage', { synchronize: false })
@Index('groups_with_rules', { synchronize: false })
export class Group {
  @PrimaryColumn('uuid') id!: string;
  @Column('uuid', { nullable: true })
  @Index()
  @ForeignKey(() => Group, { onDelete: 'CASCADE' })
  parentId!: string | null;
  /** The ids from the top down to its own, so that no query has to walk the tree. */
  @Column('uuid', { array: true }) lineage!: string[];
  /** Its path, as the `groups` claim has it: `Acme:dev`. */
  @Column('text') name!: string;
  @Column('text', { unique: true }) nameKey!: string;
  @Column('text', { nullable: true }) description!: string | null;

  @Column('text', { nullable: true }) rule!: string | null;
  /** Its rule reads what users can set themselves, so it must give them nothing. */
  @Column('boolean', { default: false }) selfService!: boolean;
  /** Set anew by each change after which its rule must be applied to every user. */
  @Column('uuid', { nullable: true }) unapplied!: string | null;
}

@Entity('group_members')
@Index('group_members_ends', { synchronize: false })
export class GroupMember extends Sourced {
  @PrimaryColumn('text') @ForeignKey(() => User, { onDelete: 'CASCADE' }) userId!: string;
  @PrimaryColumn('uuid')
  @Index()
  @ForeignKey(() => Group, { onDelete: 'CASCADE' })
  groupId!: string;
}

@Entity('group_managers')
export class GroupManager {
  @PrimaryColumn('uuid') @ForeignKey(() => Group, { onDelete: 'CASCADE' }) groupId!: string;
  @PrimaryColumn('text') @Index() @ForeignKey(() => User, { onDelete: 'CASCADE' }) userId!: string;
}

@Entity('group_roles')
export class GroupRole {
  @PrimaryColumn('uuid') @ForeignKey(() => Group, { onDelete: 'CASCADE' }) holderId!: string;
  @PrimaryColumn('text') @Index() @ForeignKey(() => Role, { onDelete: 'CASCADE' }) role!: string;
}
