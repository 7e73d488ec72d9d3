import type { SessionView } from '../session.dto.js';
import type { Activity } from './account-data.js';
import { AccountLayout, Entries, When } from './account-layout.js';

const ACTIONS: Record<string, string> = {
  'user.created': 'Account created',
  'user.updated': 'Profile or address changed',
  'user.sign_in_failed': 'Failed sign-in',
  'user.session_ended': 'Signed out',
  'user.verified': 'Verification added',
  'user.unverified': 'Verification removed',
  'user.code_reused': 'An app used a code twice, and was signed out',
  'user.refresh_token_reused': 'An app used an old token, and was signed out',
  'user.grant_revoked': 'An app gave its access up',
};

/** The first that matches wins: most browsers also name those after them. */
const BROWSERS = {
  Edge: /Edg\w*\//,
  Opera: /OPR\//,
  Firefox: /Firefox\/|FxiOS\//,
  Chrome: /Chrome\/|CriOS\//,
  Safari: /Safari\//,
};
const SYSTEMS = {
  Android: /Android/,
  iOS: /iPhone|iPad/,
  Windows: /Windows/,
  macOS: /Macintosh/,
  ChromeOS: /CrOS/,
  Linux: /Linux/,
};

function deviceName(userAgent: string | null): string {
  const match = (names: Record<string, RegExp>) =>
    Object.keys(names).find((name) => names[name]!.test(userAgent ?? ''));
  return [match(BROWSERS) ?? 'A browser', match(SYSTEMS)].filter(Boolean).join(' on ');
}

function inWords(action: string): string {
  return (
    ACTIONS[action] ??
    action
      .replace('user.', '')
      .replaceAll('_', ' ')
      .replace(/^./, (first) => first.toUpperCase())
  );
}

export function DevicesPage({ sessions, done }: { sessions: SessionView[]; done: boolean }) {
  const entries = sessions
    .toSorted((a, b) => b.authTime.getTime() - a.authTime.getTime())
    .map(({ id, userAgent, ip, authTime, current }) => ({
      name: `${deviceName(userAgent)}${current ? ' (this one)' : ''}`,
      details: (
        <>
          Signed in <When at={authTime} /> from {ip}
        </>
      ),
      action: { id, label: 'Sign out' },
    }));
  return (
    <AccountLayout title="Signed-in devices" notice={done && 'That device is signed out.'}>
      <p>If you do not know one of these, sign it out and change your password.</p>
      <Entries route="/account/devices" entries={entries} empty="You are signed in nowhere." />
    </AccountLayout>
  );
}

export function ActivityPage({ events }: { events: Activity[] }) {
  const entries = events.map(({ at, action, ip, clientId, byAdmin }) => ({
    name: inWords(action),
    details: (
      <>
        <When at={at} />
        {byAdmin && ', by an admin'}
        {ip && `, from ${ip}`}
        {clientId && `, app ${clientId}`}
      </>
    ),
  }));
  return (
    <AccountLayout title="Recent activity">
      <Entries
        route="/account/activity"
        entries={entries}
        empty="Nothing has been recorded lately."
      />
    </AccountLayout>
  );
}
