import { Module } from '@nestjs/common';
import { ClaimsService } from './claims.service.js';
import { UsersModule } from '../users/users.module.js';

/** The values of claims. Scopes say which are released, and each protocol formats them. */
@Module({ imports: [UsersModule], providers: [ClaimsService], exports: [ClaimsService] })
export class ClaimsModule {}
