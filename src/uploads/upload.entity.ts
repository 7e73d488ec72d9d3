import { Column, Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { Swept } from '../platform/jobs/sweep.repository.js';
import { UploadUsage } from './usages/upload-usage.entity.js';

/** A file. Its bytes are in the store under its id, from before this row until after it. */
@Entity('uploads')
@Index(['usageType', 'usageId'])
export class Upload {
  @PrimaryColumn('uuid') id!: string;
  /** Null for a file that outlasts whoever brought it: an adopted one, or a logo. */
  @Column('text', { nullable: true })
  @Index()
  @ForeignKey('User', { onDelete: 'CASCADE' })
  uploaderId!: string | null;
  /** The app through which it came, and later the one whose entity it belongs to. */
  @Column('text', { nullable: true })
  @Index()
  @ForeignKey('Client', { onDelete: 'CASCADE' })
  clientId!: string | null;

  @Column('text') filename!: string;
  @Column('text') mimeType!: string;
  @Column('integer') size!: number;
  @Column('bytea') sha256!: Buffer;
  /** Set for an image that Postern has decoded, and for nothing else. */
  @Column('integer', { nullable: true }) width!: number | null;
  @Column('integer', { nullable: true }) height!: number | null;

  /** Null until the file is linked. */
  @Column('text', { nullable: true }) @ForeignKey(() => UploadUsage) usageType!: string | null;
  @Column('text', { nullable: true }) usageId!: string | null;
  @Column('integer', { nullable: true }) position!: number | null;
  @Column('boolean') public!: boolean;

  /** For an adopted file: a hash of its path and content, by which a second run knows it. */
  @Column('bytea', { nullable: true, unique: true }) adoptionKey!: Buffer | null;
  @Column('timestamptz') createdAt!: Date;
  @Column('timestamptz', { nullable: true }) linkedAt!: Date | null;
}

/** Bytes are being written under this id, so they are not strays, and they count towards a quota. */
@Entity('upload_reservations')
@Swept()
export class UploadReservation {
  @PrimaryColumn('uuid') id!: string;
  @Column('text', { nullable: true }) uploaderId!: string | null;
  @Column('timestamptz') expiresAt!: Date;
}

export const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

export function routeOfUpload(id: string): string {
  return `/api/uploads/${id}`;
}
