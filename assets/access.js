// Dash's controls have no names for screen readers, and some have roles that hide their inputs. This mends both.
(window.metapol ??= {}).access = (() => {
  const NAMED = "input[type=text], textarea, [role=slider], .dash-radioitems, .dash-checklist, button.dash-dropdown";

  function mend() {
    const { $$ } = metapol.screen;
    for (const part of $$(`.control :is(${NAMED}):not([aria-description], .dash-dropdown-content *)`)) {
      const { label, help } = part.closest(".control").dataset;
      part.ariaLabel = label;
      part.setAttribute("aria-description", help);
      if (part.matches(".dash-radioitems")) part.role = "radiogroup";
      if (part.matches(".dash-checklist")) part.role = "group";
      if (part.matches(".dash-dropdown")) {
        // Its tab stop is an invisible input. The button itself serves better, named by its label and then its value.
        part.previousElementSibling.hidden = true;
        part.tabIndex = 0;
        const value = part.querySelector(".dash-dropdown-value");
        part.ariaLabelledByElements = [part.closest(".control").querySelector(".label"), value].filter(Boolean);
      }
    }
    // Real radio buttons and tick boxes need no list roles around them.
    for (const option of $$(".control :is(.dash-radioitems, .dash-checklist) [aria-selected]")) {
      option.removeAttribute("role");
      option.removeAttribute("aria-selected");
    }
  }

  return { mend };
})();
