// Keeps the waiting notice until the dashboard is on the page, or says that it will not come.
(() => {
  const notice = document.getElementById("yl-waiting");
  const config = () => JSON.parse(document.getElementById("jupyter-config-data")?.textContent ?? "{}");
  const offerReload = (text) => {
    const reload = Object.assign(document.createElement("button"), { textContent: "Try again" });
    reload.onclick = () => location.reload();
    notice.querySelector("p").replaceChildren(text, " ", reload);
  };
  const fail = (reason = "") => {
    offerReload(`Sorry, this dashboard could not be started. ${reason}`);
    notice.querySelector("progress").hidden = true;
  };

  new MutationObserver((_, observer) => {
    if (!document.querySelector(".yorklab")) return;
    notice.remove();
    observer.disconnect();
  }).observe(document.body, { childList: true, subtree: true });

  async function watch(seconds) {
    if (!notice.isConnected) return;
    const { baseUrl, kernelId } = config();
    const headers = { "X-XSRFToken": xsrf() };
    const answer = await fetch(`${baseUrl}api/kernels/${kernelId}`, { headers }).catch(() => null);
    if (answer?.status === 404) return fail();
    const kernel = await answer?.json().catch(() => null);
    if (kernel?.blocked) return fail(kernel.blocked);
    if (seconds === 60) offerReload("This is taking unusually long. Keep waiting, or");
    setTimeout(watch, 5000, seconds + 5);
  }
  document.addEventListener("readystatechange", () => {
    const outputs = [...document.querySelectorAll("script[type*='cell-output']")];
    if (outputs.some((output) => output.textContent.includes("widget-view"))) setTimeout(watch, 5000, 5);
    else fail();
  }, { once: true });

  // Voilà frees the kernel of a page that is left, but only once its own scripts have loaded.
  const xsrf = () => document.cookie.match(/\b_xsrf=([^;]*)/)?.[1] ?? "";
  addEventListener("beforeunload", () => {
    const { baseUrl, kernelId } = config();
    if (!notice.isConnected || !kernelId) return;
    navigator.sendBeacon(`${baseUrl}voila/api/shutdown/${kernelId}`, new URLSearchParams({ _xsrf: xsrf() }));
  });
})();
