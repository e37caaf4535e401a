// The page's own links: #/jobs/ID, and #/jobs/ID/beside/ID for a comparison with an earlier job.

export function linkTo(id, earlier) {
  return earlier ? `#/jobs/${id}/beside/${earlier}` : `#/jobs/${id}`;
}

export function currentRoute() {
  const [, id, earlier] = location.hash.match(/^#\/jobs\/(\w+)(?:\/beside\/(\w+))?$/) ?? [];
  return { id, earlier };
}
