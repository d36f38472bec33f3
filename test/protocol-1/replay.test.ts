// A failure here means that a released protocol has changed. Mend the code, never the record.
import { testRecord } from "../record/suite.js";

testRecord(1);
