#!/usr/bin/env node
import { Command } from 'commander';

await new Command('dosline').description('Runs DOS communication programs on real serial ports').parseAsync();
