import { Matches } from 'class-validator';
import { RequirementSettings } from '../../apps/requirements.dto.js';
import { isLoopbackHost } from '../../platform/config/issuer.js';
import type { Wording } from '../../platform/errors/message.js';
import { ChangesType, CompleteType, Field } from '../../platform/validation/dto-fields.js';
import { Omittable, Rule, Text } from '../../platform/validation/fields.js';

/** It is part of a path and of a cookie's name. */
export const HOST_ID = /^[a-z0-9][a-z0-9-]{0,62}$/;

function originProblem(text: string): Wording | undefined {
  const url = URL.parse(text);
  if (!url || url.href !== `${url.origin}/` || !/^([\w.-]+|\[.+\])$/.test(url.hostname))
    return 'host.origin_form';
  const isPrivate =
    url.protocol === 'https:' || (url.protocol === 'http:' && isLoopbackHost(url.hostname));
  return isPrivate ? undefined : 'host.https';
}

export class NewHost extends RequirementSettings {
  /** A short name for the proxy's configuration, such as `wiki`. */
  @Matches(HOST_ID, {
    message: 'host.id_form',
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
