import { MFA, WALLET } from '../../access/assurance.js';
import { ADMIN_PERMISSIONS } from '../../access/permissions.js';

/**
 * SQL: whether the user holds a role, directly or through a group, that requires a second factor
 * of a sign-in by these methods. An admin's does after a wallet, whose QR code may be a stranger's.
 */
export function roleNeedsSecondFactorSql(userId: string, amr: string): string {
  return `
    EXISTS (SELECT FROM roles strict
             WHERE (strict.require_second_factor
                    OR '${WALLET}' = ANY(${amr}) AND strict.permissions && '{${ADMIN_PERMISSIONS.join()}}')
               AND (EXISTS (SELECT FROM user_roles ur
                             WHERE ur.holder_id = ${userId} AND ur.role = strict.name)
                 OR EXISTS (SELECT FROM group_members gm
                              JOIN groups team ON team.name = gm.group_name
                              JOIN group_roles gr ON gr.holder_id IN (team.name, team.organisation)
                             WHERE gm.user_id = ${userId} AND gr.role = strict.name)))`;
}

/**
 * SQL: whether the sign-in behind a session or grant is enough for the roles that its user holds
 * now. So a promotion gives nothing to a browser or token that had one factor.
 */
export function satisfiesRolesSql(row: string): string {
  return `('${MFA}' = ANY(${row}.amr) OR NOT ${roleNeedsSecondFactorSql(`${row}.user_id`, `${row}.amr`)})`;
}
