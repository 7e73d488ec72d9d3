import { Column, Entity, PrimaryColumn } from 'typeorm';
import { type Actor, OPERATOR } from '../../access/actor.js';
import { WALLET } from '../../access/assurance.js';
import { Settings } from '../../platform/config/settings.js';
import { Seal } from '../../platform/sealing/sealer.js';

export const UPSTREAM_KINDS = ['oidc', 'google', 'github', 'apple', 'twitter', 'entra'] as const;

export type UpstreamKind = (typeof UPSTREAM_KINDS)[number];

export const PROVIDER_SECRET = new Seal<string>('provider secret');

/** `ProviderSettings` says what each setting does. The built-in row `wallet` holds only a policy. */
@Entity('providers')
export class Provider {
  @PrimaryColumn('text') id!: string;
  @Column('text') kind!: UpstreamKind | typeof WALLET;
  @Column('text') name!: string;
  @Column('boolean') active!: boolean;

  @Column('text') clientId!: string;
  @Column('text') sealedSecret!: string;
  @Column('text', { nullable: true }) issuer!: string | null;
  @Column('text', { nullable: true }) authorizationEndpoint!: string | null;
  @Column('text', { nullable: true }) tokenEndpoint!: string | null;
  @Column('text', { nullable: true }) userinfoEndpoint!: string | null;
  @Column('text', { nullable: true }) jwksUri!: string | null;
  @Column('text', { nullable: true }) tokenAuthMethod!: 'basic' | 'post' | null;
  @Column('text', { array: true }) scopes!: string[];
  @Column('text', { nullable: true }) teamId!: string | null;
  @Column('text', { nullable: true }) keyId!: string | null;
  @Column('text', { array: true }) tenants!: string[];

  @Column('text', { nullable: true }) signUp!: Settings['signUp'] | null;
  @Column('text', { array: true }) allowedDomains!: string[];
  @Column('text', { array: true }) routedDomains!: string[];
  @Column('text', { array: true }) defaultRoles!: string[];
  @Column('boolean') trusted!: boolean;
  @Column('text', { array: true }) mappings!: string[];
}

export function routeOfProvider(id: string, step: 'start' | 'callback'): string {
  return `/federation/${id}/${step}`;
}

/** The provider acts on accounts by the authority of the admin who set it up. */
export function providerActor(ip: string): Actor {
  return { ...OPERATOR, type: 'provider', ip };
}
