import { Refusal } from '../../platform/errors/refusal.js';
import { Alert } from '../../platform/pages/alert.js';
import { Form, Submit } from '../../platform/pages/form.js';
import { usePage } from '../../platform/pages/page-context.js';

export const IMAGE_TYPES = 'image/jpeg,image/png,image/webp,image/gif,image/avif';

interface UploadFormProps {
  action: string;
  label: string;
  button: string;
  accept?: string;
  /** The browser shrinks an image until its longer side is this many pixels. */
  longestSide: number;
  refusal?: Refusal;
}

/** Sends one file. With JavaScript it shrinks a large image first, and shows progress. */
export function UploadForm({
  action,
  label,
  button,
  accept = IMAGE_TYPES,
  longestSide,
  refusal,
}: UploadFormProps) {
  const { t, pathTo, uploadLimit } = usePage();
  return (
    <Form action={action} multipart>
      <Alert refusal={refusal} />
      <div class="field">
        <label for="file">{label}</label>
        <input
          id="file"
          name="file"
          type="file"
          accept={accept}
          required
          data-uploads={pathTo('/api/uploads')}
          data-limit={uploadLimit}
          data-longest-side={longestSide}
        />
      </div>
      <input type="hidden" name="uuid" />
      <progress aria-label={t('Uploading')} hidden />
      <Submit>{button}</Submit>
      <script src={pathTo('/assets/upload.js')} defer />
    </Form>
  );
}
