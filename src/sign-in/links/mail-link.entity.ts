import { Column, Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { Swept } from '../../platform/jobs/sweep.repository.js';
import { User } from '../../users/user.entity.js';

export type LinkPurpose = 'sign_up' | 'invitation' | 'verify_email' | 'reset_password' | 'sign_in';

/** In place of the address, for a link that the operator hands over. It confirms none. */
export const NOT_MAILED = '';

/** A link that was mailed to someone. Using it proves that they read mail at that address. */
@Entity('mail_links')
@Swept()
export class MailLink {
  @PrimaryColumn('bytea') tokenHash!: Buffer;
  @Column('text') purpose!: LinkPurpose;
  @Column('text') email!: string;
  /** Null while there is no account yet. */
  @Column('text', { nullable: true })
  @Index()
  @ForeignKey(() => User, { onDelete: 'CASCADE' })
  userId!: string | null;
  /** The route that it leads back to, such as an app's pending request. */
  @Column('text') returnTo!: string;
  @Column('timestamptz') @Index() expiresAt!: Date;
}
