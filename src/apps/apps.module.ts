import { Module } from '@nestjs/common';
import { Admission } from './admission.js';
import { UsersModule } from '../users/users.module.js';

/** What clients and protected hosts have in common: whom they let in. */
@Module({ imports: [UsersModule], providers: [Admission], exports: [Admission] })
export class AppsModule {}
