import { ApiProperty, PickType } from '@nestjs/swagger';
import { Matches } from 'class-validator';
import { KYC_MARKS, type KycMark } from '../../access/kyc.js';
import { ClientSettings } from '../../clients/client.dto.js';
import { isLoopbackHost } from '../../platform/config/issuer.js';
import { Omittable, Rule, Text } from '../../platform/validation/fields.js';

/** It is part of a path and of a cookie's name. */
export const HOST_ID = /^[a-z0-9][a-z0-9-]{0,62}$/;

/** The rules that a host shares with a client. */
export const RULE_NAMES = [
  'requiredRoles',
  'requiredGroups',
  'requiredRegions',
  'requiredKyc',
  'requireSecondFactor',
] as const;

function originProblem(text: string): string | undefined {
  const url = URL.parse(text);
  if (!url || url.href !== `${url.origin}/` || !/^([\w.-]+|\[.+\])$/.test(url.hostname))
    return 'must be one address with no path or wildcard, such as https://wiki.example.com';
  const isPrivate =
    url.protocol === 'https:' || (url.protocol === 'http:' && isLoopbackHost(url.hostname));
  return isPrivate ? undefined : 'must use https, except on loopback';
}

class HostRules extends PickType(ClientSettings, RULE_NAMES) {}

export class NewHost extends HostRules {
  /** Names the host in the proxy's configuration. */
  @Matches(HOST_ID, {
    message: '$property may hold lower-case letters, digits and -, and must not start with -',
  })
  @Text(63)
  id!: string;

  /** Where browsers reach the app, such as `https://wiki.example.com`. */
  @Rule(originProblem) @Text(300) origin!: string;
  /** Users see it when they sign in. The origin's host by default. */
  @Omittable() @Text(100) name?: string;
}

export class HostChanges extends HostRules {
  @Omittable() @Rule(originProblem) @Text(300) origin?: string;
  @Omittable() @Text(100) name?: string;
}

export class HostView {
  id!: string;
  name!: string;
  origin!: string;
  requiredRoles!: string[];
  requiredGroups!: string[];
  requiredRegions!: number[];
  @ApiProperty({ enum: KYC_MARKS, isArray: true }) requiredKyc!: KycMark[];
  requireSecondFactor!: boolean;
  createdAt!: Date;
}
