import { serve } from "../../../viewer/threading/thread.ts";

serve({ hang: () => new Promise(() => {}) });
