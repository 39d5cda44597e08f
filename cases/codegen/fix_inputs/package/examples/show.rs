fn main() {
    let motes::Parcel { weight, content } = motes::Parcel { weight: 2, content: "tea" };
    println!("{weight} {content}");
}
