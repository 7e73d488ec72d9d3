import { Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { User } from '../user.entity.js';
import { Role } from './role.entity.js';

@Entity('user_roles')
export class UserRole {
  @PrimaryColumn('text') @ForeignKey(() => User, { onDelete: 'CASCADE' }) holderId!: string;
  @PrimaryColumn('text') @Index() @ForeignKey(() => Role, { onDelete: 'CASCADE' }) role!: string;
}
