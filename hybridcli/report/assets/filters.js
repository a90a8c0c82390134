// Shows one filter's page at a time. With scripts off, and on paper, they all show.

const filterPages = [...document.querySelectorAll(".filter")];

function showFilter(id) {
  const chosen = document.getElementById(id)?.closest(".filter");
  if (!chosen) return;
  for (const page of filterPages) page.classList.toggle("away", page !== chosen);
  for (const link of document.querySelectorAll(".tabs a")) {
    link.setAttribute("aria-current", link.hash === `#${chosen.id}`);
  }
}

// Before the browser follows the link, so that it has somewhere to scroll to.
document.addEventListener("click", (event) => {
  showFilter(event.target.closest("a")?.getAttribute("href").slice(1));
});
window.addEventListener("hashchange", () => showFilter(location.hash.slice(1)));
showFilter(document.querySelector(".filter.first")?.id);
showFilter(location.hash.slice(1));
