// Loaded once for all the workflows of a thread, so that the machine is set up once and runs warm.
// What it imports must keep no state of any one workflow.
import '../../src/ledger/ledger.js';
import '../../src/protocol/wfs.js';

// For its stack trace Query, the SDK takes and maps a stack at every promise: a quarter of a workflow task's time.
// An interpreter's stack says nothing of its instance. To see where an error arises, remove this and use `fse replay`.
Error.stackTraceLimit = 0;
