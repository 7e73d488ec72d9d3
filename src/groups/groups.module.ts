import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { AuditModule } from '../audit/audit.module.js';
import { Losses } from '../console/removal.js';
import { UsersModule } from '../users/users.module.js';
import { GroupPagesController } from './group-pages.controller.js';
import { Group, GroupMember, GroupRole } from './group.entity.js';
import { GroupsController } from './groups.controller.js';
import { GroupsService } from './groups.service.js';
import { GROUP_LOSSES } from './losses.repository.js';

/** Groups, their members, and the roles that they give. */
@Losses(GROUP_LOSSES)
@Module({
  imports: [TypeOrmModule.forFeature([Group, GroupMember, GroupRole]), AuditModule, UsersModule],
  controllers: [GroupsController, GroupPagesController],
  providers: [GroupsService],
  exports: [GroupsService],
})
export class GroupsModule {}
