import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('roles')
export class Role {
  @PrimaryColumn('text') name!: string;
  @Column('text', { nullable: true }) description!: string | null;
  @Column('text', { array: true }) permissions!: string[];
  @Column('boolean', { default: false }) requireSecondFactor!: boolean;
  @Column('text', { nullable: true }) tokenName!: string | null;

  @Column('text', { array: true, nullable: true }) tokenNameClients!: string[] | null;

  @Column('boolean') builtIn!: boolean;
}

export type RoleSpelling = Pick<Role, 'name' | 'tokenName' | 'tokenNameClients'>;

/** The names by which a client knows these roles. A protected host has no `clientId`. */
export function spellRoles(
  names: readonly string[],
  spellings: RoleSpelling[],
  clientId?: string,
): string[] {
  const spell = (name: string) => {
    const { tokenName, tokenNameClients } = spellings.find((role) => role.name === name) ?? {};
    return tokenName && (!tokenNameClients || tokenNameClients.includes(clientId!))
      ? tokenName
      : name;
  };
  return spellings.length === 0 ? [...names] : [...new Set(names.map(spell))];
}
