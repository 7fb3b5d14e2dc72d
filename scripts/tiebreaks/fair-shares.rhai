// Fair shares: the most options for the group that gets fewest, then for the next.
// Change the name to your own column. To share an amount, put `option["value"]` in place of the 1.
const GROUP = "group";

fn share(option) {
    [option[global::GROUP], 1]
}
