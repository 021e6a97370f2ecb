// From a file on the user's machine to text, or to an error: never to text that is garbled.

const MAX_BYTES = 1024 * 1024;

/** @param {File} file */
export async function textOfFile(file) {
  if (file.size > MAX_BYTES)
    throw new Error(`${file.name} has more than 1 MiB: use \`treeshift convert\` for large files`);
  const headers = { 'content-type': 'application/octet-stream' };
  const response = await fetch('/decode', { method: 'POST', headers, body: file });
  if (!response.ok) throw new Error(`${file.name} cannot be read: ${await response.text()}`);
  return response.text();
}
