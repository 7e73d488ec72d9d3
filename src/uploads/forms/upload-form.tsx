import { inWords } from '../../platform/errors/message.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { Form, Submit } from '../../platform/pages/form.js';
import { usePage } from '../../platform/pages/page-context.js';
import type { FileKind } from './file-kinds.js';

const IMAGE_TYPES = 'image/jpeg,image/png,image/webp,image/gif,image/avif';

interface UploadFormProps {
  action: string;
  label: string;
  button: string;
  kind: FileKind;
  refusal?: Refusal;
}

/** Sends one file. With JavaScript it shrinks a large image first, and shows progress. */
export function UploadForm({
  action,
  label,
  button,
  kind: { longestSide, takesPdf },
  refusal,
}: UploadFormProps) {
  const { t, language, pathTo, uploadLimit } = usePage();
  return (
    <Form action={action} multipart>
      <div class="field">
        <label for="file">{label}</label>
        <input
          id="file"
          name="file"
          type="file"
          accept={takesPdf ? `${IMAGE_TYPES},application/pdf` : IMAGE_TYPES}
          aria-invalid={refusal && true}
          aria-describedby={refusal && 'file-note'}
          required
          data-uploads={pathTo('/api/uploads')}
          data-limit={uploadLimit}
          data-longest-side={longestSide}
        />
        {refusal && (
          <p id="file-note" class="problem" role="alert">
            {inWords(refusal.wording, language, label)}
          </p>
        )}
      </div>
      <input type="hidden" name="uuid" />
      <progress aria-label={t('Uploading')} hidden />
      <Submit>{button}</Submit>
      <script src={pathTo('/assets/upload.js')} defer />
    </Form>
  );
}
