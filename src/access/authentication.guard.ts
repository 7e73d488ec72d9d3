import { Injectable } from '@nestjs/common';
import { AuthGuard } from '@nestjs/passport';
import { missingCredentials } from '../platform/errors/oauth.error.js';
import { AUTH_METHODS } from './principal.js';

/** Asks each Passport strategy in turn. The modules that own the credentials register them. */
@Injectable()
export class AuthenticationGuard extends AuthGuard([...AUTH_METHODS]) {
  override handleRequest<User>(error: Error | null, user: User | false): User {
    if (error) throw error;
    if (!user) throw missingCredentials('access.no_credentials');
    return user;
  }
}
