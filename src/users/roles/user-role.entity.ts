import { Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { Sourced } from '../sources.js';
import { User } from '../user.entity.js';
import { Role } from './role.entity.js';

@Entity('user_roles')
@Index('user_roles_ends', { synchronize: false })
export class UserRole extends Sourced {
  @PrimaryColumn('text') @ForeignKey(() => User, { onDelete: 'CASCADE' }) holderId!: string;
  @PrimaryColumn('text') @Index() @ForeignKey(() => Role, { onDelete: 'CASCADE' }) role!: string;
}
