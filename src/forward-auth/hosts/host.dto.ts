import { Matches } from 'class-validator';
import { RequirementSettings } from '../../apps/requirements.dto.js';
import { isLoopbackHost } from '../../platform/config/issuer.js';
import { ChangesType, CompleteType, Field } from '../../platform/validation/dto-fields.js';
import { Omittable, Rule, Text } from '../../platform/validation/fields.js';

/** It is part of a path and of a cookie's name. */
export const HOST_ID = /^[a-z0-9][a-z0-9-]{0,62}$/;

function originProblem(text: string): string | undefined {
  const url = URL.parse(text);
  if (!url || url.href !== `${url.origin}/` || !/^([\w.-]+|\[.+\])$/.test(url.hostname))
    return 'must be one address with no path or wildcard, such as https://wiki.example.com';
  const isPrivate =
    url.protocol === 'https:' || (url.protocol === 'http:' && isLoopbackHost(url.hostname));
  return isPrivate ? undefined : 'must use https, except on loopback';
}

export class NewHost extends RequirementSettings {
  /** A short name for the proxy's configuration, such as `wiki`. */
  @Matches(HOST_ID, {
    message: '$property may hold lower-case letters, digits and -, and must not start with -',
  })
  @Text(63)
  id!: string;

  /** Where browsers reach the app, such as `https://wiki.example.com`. */
  @Rule(originProblem) @Text(300) @Field({ label: 'Address' }) origin!: string;
  /** Users see it when they sign in. The origin's host by default. */
  @Omittable() @Text(100) name?: string;
}

export class HostChanges extends ChangesType(NewHost, ['id']) {}

export class HostView extends CompleteType(NewHost) {
  createdAt!: Date;
}
