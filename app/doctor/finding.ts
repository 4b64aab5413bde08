import { messageOf } from "../../core/base/errors.ts";
import { printable } from "../../cluster/protocol/messages.ts";

/** The outcome of one check. The text of a warning or failure ends with its fix. */
export interface Finding {
  readonly subject: string;
  readonly status: "ok" | "warning" | "failed";
  readonly text: string;
}

/** The findings about one machine, or about the cluster as a whole. */
export interface Section {
  readonly title: string;
  readonly findings: readonly Finding[];
}

/** Makers of a subject's findings. */
export function about(subject: string): Record<Finding["status"], (text: string) => Finding> {
  const maker = (status: Finding["status"]) => (text: string) => ({ subject, status, text });
  return { ok: maker("ok"), warning: maker("warning"), failed: maker("failed") };
}

/** What `check` finds, or else the message that it throws. */
export async function attempt(
  subject: string,
  check: (finding: ReturnType<typeof about>) => Finding | Promise<Finding>,
): Promise<Finding> {
  try {
    return await check(about(subject));
  } catch (error) {
    return about(subject).failed(messageOf(error));
  }
}

/** Sections as a table for the terminal. Other hosts wrote some of the text. */
export function formatSections(sections: readonly Section[]): string {
  return printable(
    sections.map(({ title, findings }) => {
      const rows = findings.map(({ status, subject, text }) =>
        `  ${(status === "failed" ? "FAILED" : status).padEnd(9)}${subject.padEnd(9)}${text}`
      );
      return [title, ...rows].join("\n");
    }).join("\n\n"),
  );
}
