// Only compiled, never run. The extension declares pi's API for itself, and this checks that pi's own types fit it.

import type { ExtensionFactory } from '@earendil-works/pi-coding-agent'
import extension from '@pi/natives/pi'

export const factory: ExtensionFactory = extension
