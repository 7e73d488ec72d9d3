import { Column, Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { Role } from '../users/roles/role.entity.js';
import { User } from '../users/user.entity.js';

/** An organisation, or a team within one. */
@Entity('groups')
export class Group {
  /** As the `groups` claim has it: `Acme`, or `Acme:owners` for a team. */
  @PrimaryColumn('text') name!: string;
  @Column('text', { unique: true }) nameKey!: string;
  @Column('text', { nullable: true })
  @Index()
  @ForeignKey(() => Group, { onDelete: 'CASCADE' })
  organisation!: string | null;
  @Column('text', { nullable: true }) description!: string | null;
}

@Entity('group_members')
export class GroupMember {
  @PrimaryColumn('text') @ForeignKey(() => User, { onDelete: 'CASCADE' }) userId!: string;
  @PrimaryColumn('text')
  @Index()
  @ForeignKey(() => Group, { onDelete: 'CASCADE' })
  groupName!: string;
}

@Entity('group_roles')
export class GroupRole {
  @PrimaryColumn('text') @ForeignKey(() => Group, { onDelete: 'CASCADE' }) holderId!: string;
  @PrimaryColumn('text') @Index() @ForeignKey(() => Role, { onDelete: 'CASCADE' }) role!: string;
}
