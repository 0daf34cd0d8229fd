// The code is kept for this tab only, and is sent as the first message, never in an address.
const REFUSED = 4000;
const REPLACED = 4001;
const element = (id) => document.getElementById(id);
const code = sessionStorage.getItem("code");

function askForCode() {
  element("problem").textContent = sessionStorage.getItem("problem") ?? "";
  element("door").hidden = false;
  element("code").focus();
  element("door").addEventListener("submit", (event) => {
    event.preventDefault();
    sessionStorage.removeItem("problem");
    sessionStorage.setItem("code", element("code").value);
    location.reload();
  });
}

function showBanner(text) {
  element("banner").textContent = text;
  element("banner").hidden = false;
}

function reloadWhenTheServerIsBack() {
  setTimeout(() => {
    fetch(".", { cache: "no-store" })
      .then((response) => (response.ok ? location.reload() : reloadWhenTheServerIsBack()))
      .catch(reloadWhenTheServerIsBack);
  }, 1000);
}

function closed(event) {
  if (event.code === REFUSED) {
    sessionStorage.removeItem("code");
    sessionStorage.setItem("problem", `Refused: ${event.reason}.`);
    location.reload();
  } else if (event.code === REPLACED) {
    showBanner("This seat has been opened somewhere else. Reload to take it back.");
  } else {
    showBanner("Connection lost. Reconnecting; nothing that was accepted is lost.");
    reloadWhenTheServerIsBack();
  }
}

function takeSeat() {
  const terminal = element("terminal");
  // The largest type at which 80 x 24 characters fit.
  terminal.dataset.fontSize = Math.max(8, Math.min(20, Math.floor(Math.min(innerWidth / 52, innerHeight / 32))));
  terminal.dataset.sessionWebsocketUrl = new URL("terminal", location.href).href.replace(/^http/, "ws");
  terminal.className = "textual-terminal";
  terminal.hidden = false;
  // textual.js opens the socket and has no hook of its own.
  window.WebSocket = class extends WebSocket {
    constructor(url) {
      super(url);
      this.addEventListener("open", () => {
        this.send(code);
        terminal.querySelector("textarea").focus();
      });
      this.addEventListener("close", closed);
    }
  };
}

if (code) takeSeat();
else askForCode();
