/** The spellings of each column of a list of users, as `keyOf` gives them. The first one found counts. */
export const COLUMNS = {
  id: ['sub', 'id', 'userid', 'uuid', 'subject'],
  username: ['username', 'login', 'loginname', 'preferredusername', 'user', 'accountname'],
  email: ['email', 'emailaddress', 'mail', 'primaryemail', 'useremail'],
  emailVerified: [
    'emailverified',
    'verified',
    'isverified',
    'isemailverified',
    'emailconfirmed',
    'verifiedemail',
  ],
  enabled: ['enabled', 'active', 'isactive', 'isenabled', 'status', 'accountenabled'],
  disabled: [
    'disabled',
    'blocked',
    'isdisabled',
    'isblocked',
    'inactive',
    'locked',
    'suspended',
    'banned',
    'deactivated',
  ],
  hash: [
    'passwordhash',
    'hash',
    'hashedpassword',
    'passworddigest',
    'encryptedpassword',
    'passhash',
    'pwhash',
  ],
  password: ['password', 'passwd'],
  customHash: ['custompasswordhash'],
  totp: ['totpsecret', 'totp', 'otpsecret', 'mfasecret'],
  factors: ['mfafactors'],
  roles: ['roles', 'role', 'appmetadataroles'],
  groups: ['groups', 'group', 'appmetadatagroups'],
  admin: ['isadmin', 'admin', 'issuperuser'],
  createdAt: ['createdat', 'created', 'datejoined'],
  phoneVerified: ['phoneverified', 'phonenumberverified'],
  name: ['name', 'fullname', 'displayname'],
  givenName: ['givenname', 'firstname', 'forename'],
  middleName: ['middlename'],
  familyName: ['familyname', 'lastname', 'surname'],
  nickname: ['nickname'],
  picture: ['picture', 'avatarurl'],
  website: ['website'],
  gender: ['gender'],
  birthdate: ['birthdate', 'dateofbirth', 'birthday'],
  locale: ['locale'],
  zoneinfo: ['zoneinfo', 'timezone'],
  phoneNumber: ['phonenumber', 'phone', 'mobile'],
} as const;

export type Column = keyof typeof COLUMNS;

const KNOWN = new Set<string>(Object.values(COLUMNS).flat());
const NAMING = new Set<string>([
  ...COLUMNS.username,
  ...COLUMNS.email,
  'userid',
  'lowername',
  'passwdhashalgo',
  'clientid',
]);

/** Every row repeats the same few names. */
const keys = new Map<string, string>();

/** `E-Mail`, `e_mail` and `Email` are one name. */
export function keyOf(name: string): string {
  let key = keys.get(name);
  if (key === undefined) {
    key = name
      .normalize('NFKC')
      .toLowerCase()
      .replace(/[^\p{L}\p{N}]/gu, '');
    if (keys.size > 1000) keys.clear();
    if (name.length < 50) keys.set(name, key);
  }
  return key;
}

export function isKnownColumn(key: string): boolean {
  return KNOWN.has(key);
}

/** Whether a table with this column is one of users or clients. */
export function namesSomeone(key: string): boolean {
  return NAMING.has(key);
}
