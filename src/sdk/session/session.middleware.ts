import { type Middleware, toMiddleware } from '../http/middleware.js';
import { sessionCheck, type SessionOptions } from './session.check.js';
import type { SessionUser } from './session-user.js';

// Declared as Passport declares it, so that an app can have both.
declare global {
  namespace Express {
    interface User extends SessionUser {}
    interface Request {
      user?: User | undefined;
    }
  }
}

/** Finds out who is calling, and puts them in `req.user`. */
export default function session(options: SessionOptions = {}): Middleware {
  return toMiddleware(sessionCheck(options));
}

// What `require()` of this module returns.
export { session as 'module.exports' };
