import { IsOptional } from 'class-validator';
import type { Wording } from '../../platform/errors/message.js';
import { ChangesType, CompleteType, Field } from '../../platform/validation/dto-fields.js';
import { Flag, Names, Omittable, OneOf, Rule, Text } from '../../platform/validation/fields.js';
import { MAX_TEXT } from './attribute-values.js';
import { Attribute, ATTRIBUTE_TYPES, USER_ACCESS } from './attribute.entity.js';

/** It follows a dot in an expression. */
export const ATTRIBUTE_NAME = /^[A-Za-z][A-Za-z\d_]{0,63}$/;

function nameProblem(name: string): Wording | undefined {
  return ATTRIBUTE_NAME.test(name) && !(name in Object.prototype)
    ? undefined
    : 'attribute.name_form';
}

const ACCESS_WORDS = { none: 'Hidden from them', read: 'They see it', write: 'They can change it' };

export class NewAttribute {
  /** Such as `department`. Rules read it as `user.attributes.department`. */
  @Rule(nameProblem) @Text(64) name!: string;
  /** A `list` holds texts. The type cannot be changed later. */
  @OneOf(ATTRIBUTE_TYPES) type!: Attribute['type'];
  /** What pages call it. Its name by default. */
  @IsOptional() @Text(100) label?: string | null;

  /** What users may do with their own. `none` by default. */
  @Omittable()
  @OneOf(USER_ACCESS)
  @Field({ default: 'none', words: ACCESS_WORDS })
  userAccess?: Attribute['userAccess'];

  /** If users can change it, whoever has none is asked at sign-in. Otherwise an admin must give it to a new user. */
  @Flag() required?: boolean;
  /** The only values that it may be given. Empty means any. */
  @Omittable()
  @Names(MAX_TEXT)
  @Field({ flag: 'allowed-value', input: 'phrases' })
  allowedValues?: string[];
  /** No two users have the same value, in any letter case. */
  @Flag() unique?: boolean;
}

export class AttributeChanges extends ChangesType(NewAttribute, ['name', 'type']) {}

export class AttributeView extends CompleteType(NewAttribute) {}
