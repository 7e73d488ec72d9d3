import { Column, Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { User } from '../user.entity.js';

export const ATTRIBUTE_TYPES = ['string', 'number', 'boolean', 'date', 'list'] as const;
export const USER_ACCESS = ['none', 'read', 'write'] as const;

/** A date is text, as `2030-12-31`. */
export type AttributeValue = string | number | boolean | string[];
export type AttributeValues = Record<string, AttributeValue>;

/** A custom field of users. `NewAttribute` says what each setting does. */
@Entity('attributes')
export class Attribute {
  @PrimaryColumn('text') name!: string;
  @Column('text') type!: (typeof ATTRIBUTE_TYPES)[number];
  @Column('text', { nullable: true }) label!: string | null;
  @Column('text') userAccess!: (typeof USER_ACCESS)[number];
  @Column('boolean') required!: boolean;
  @Column('text', { array: true }) allowedValues!: string[];
  @Column('boolean') unique!: boolean;
}

/** Who has each value of a unique attribute, in lower case. */
@Entity('attribute_keys')
export class AttributeKey {
  @PrimaryColumn('text') @ForeignKey(() => Attribute, { onDelete: 'CASCADE' }) name!: string;
  @PrimaryColumn('text') key!: string;
  @Column('text') @Index() @ForeignKey(() => User, { onDelete: 'CASCADE' }) userId!: string;
}
