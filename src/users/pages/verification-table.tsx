import { KYC_MARKS, type KycMark } from '../../access/kyc.js';
import { useConsole } from '../../console/console-context.js';
import { ActionButton } from '../../console/forms/console-form.js';
import { Table } from '../../console/listing.js';
import { RefusalAlert } from '../../console/refusal-alert.js';
import { Time } from '../../console/values.js';
import { UserView } from '../user.dto.js';

const MARK_LABELS: Record<KycMark, string> = {
  email: 'E-mail address',
  phone: 'Phone number',
  identity: 'Identity',
};

export function VerificationTable({ user, path }: { user: UserView; path: string }) {
  const { may, rejection, path: posted } = useConsole();
  const change = (mark: KycMark) =>
    user.verifications[mark] ? (
      <ActionButton action={`${path}/verifications/${mark}/remove`}>Take away</ActionButton>
    ) : (
      <ActionButton action={`${path}/verifications/${mark}`}>Mark as verified</ActionButton>
    );
  return (
    <>
      <h2>Verification</h2>
      {rejection && posted.includes('/verifications/') && (
        <RefusalAlert refusal={rejection.refusal} />
      )}
      <Table
        items={KYC_MARKS}
        columns={{
          What: (mark) => MARK_LABELS[mark],
          Verified: (mark) => {
            const verification = user.verifications[mark];
            if (!verification) return 'No';
            const { at, until } = verification;
            return (
              <>
                <Time of={new Date(at)} />
                {until && (
                  <>
                    , until <Time of={new Date(until)} />
                  </>
                )}
              </>
            );
          },
          ...(may('kyc:write') && { Actions: change }),
        }}
      />
    </>
  );
}
