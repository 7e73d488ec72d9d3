import { Entity, ForeignKey, PrimaryColumn } from 'typeorm';
import { User } from '../users/user.entity.js';

export const REQUIRED_ACTIONS = ['change_password', 'add_second_factor'] as const;

export type ActionName = (typeof REQUIRED_ACTIONS)[number];

/** What an admin has asked a user to do. The row goes when it is done. */
@Entity('required_actions')
export class RequiredAction {
  @PrimaryColumn('text') @ForeignKey(() => User, { onDelete: 'CASCADE' }) userId!: string;
  @PrimaryColumn('text') action!: ActionName;
}
