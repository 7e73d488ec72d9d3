import type { FileLimits } from '../../platform/http/file-routes.js';

/** What an `UploadForm` is for. */
export interface FileKind {
  /** A large image is shrunk until its longer side is this many pixels. */
  longestSide: number;
  takesPdf?: boolean;
}

export const LOGO: FileKind = { longestSide: 512 };
export const PHOTO: FileKind = { longestSide: 1024 };
export const DOCUMENT: FileKind = { longestSide: 2400, takesPdf: true };

/** Room for a phone's photo, which is then shrunk to `POSTERN_UPLOAD_LIMIT`. */
export const FORM_FILE: FileLimits = { bytes: 16 * 2 ** 20, files: 1 };
